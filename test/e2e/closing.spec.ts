import { describeClosing } from '../support/suites/closing-suite';

describeClosing(() => Promise.resolve(undefined));
