import { createRoot } from 'react-dom/client';
import { App } from './app/app';
import { followTheme } from './session/theme';
import './styles/theme.css';
import './styles/layout.css';
import './styles/controls.css';
import './styles/content.css';

followTheme();
const root = document.getElementById('root');
if (root) createRoot(root).render(<App />);
