import { monthField } from '@margay/core';
import { field } from '@margay/sdk';
import { NAME } from '../http/inputs';

export const ACCOUNT_ID = field.text({ ...NAME, required: true });
export const THIS_MONTH = monthField({ description: 'Such as 2026-11. Default: this month.' });
