import type * as ClassValidator from 'class-validator';

// class-validator's index loads 300 files, phone numbers included, so only the parts in use are taken.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const part = (path: string) => require(`class-validator/cjs/${path}`) as typeof ClassValidator;

export const { IsIn } = part('decorator/common/IsIn');
export const { IsUrl } = part('decorator/string/IsUrl');
export const { Matches } = part('decorator/string/Matches');
export const { Max } = part('decorator/number/Max');
export const { MaxLength } = part('decorator/string/MaxLength');
export const { Min } = part('decorator/number/Min');
export const { MinLength } = part('decorator/string/MinLength');
export const { Validator } = part('validation/Validator');
