import { InvalidInputError } from '@margay/sdk';
import { quoted } from '../messages';

const SECONDS = /^(\d{1,10})(?:[.,](\d+))?$/;
const CLOCK = /^(?:(\d{1,5})-)?(\d{1,6}):([0-5]\d):([0-5]\d)$/;
const ISO = /^P(?=.)(?:(\d{1,5})D)?(?:T(?=.)(?:(\d{1,6})H)?(?:(\d{1,8})M)?(?:(\d{1,10})S)?)?$/i;
const UNITS =
  /^(?=.)(?:(\d{1,5}) ?d(?:ays?)? ?)?(?:(\d{1,6}) ?h(?:ours?)? ?)?(?:(\d{1,8}) ?m(?:in|inutes?)? ?)?(?:(\d{1,10}) ?s(?:ec|econds?)?)?$/;

/** Whole seconds, from `5400`, `01:30:00`, `2-01:30:00`, `1h30m` or `PT1H30M`. */
export function readDuration(text: string): number {
  if (SECONDS.test(text) && !/^\d{1,3}[.,]\d{3}$/.test(text))
    return Math.round(Number(text.replace(',', '.')));
  const match = CLOCK.exec(text) ?? ISO.exec(text) ?? UNITS.exec(text);
  if (!match)
    throw new InvalidInputError(`${quoted(text)} is not a duration such as 5400, 01:30:00 or 1h30m`);
  const [, days = 0, hours = 0, minutes = 0, seconds = 0] = match;
  return ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds);
}
