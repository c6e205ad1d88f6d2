import { startReading } from './app/session';
import { followTheme } from './session/theme';
import './styles/theme.css';
import './styles/layout.css';
import './styles/controls.css';
import './styles/content.css';

followTheme();
// The server works while the far larger code of the pages loads. They show any failure, when they ask again.
startReading().catch(() => undefined);
const root = document.getElementById('root');
if (root) void import('./app/app').then(({ showApp }) => showApp(root));
