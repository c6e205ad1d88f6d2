// Loaded into `margay statement close`. It kills the process at a step of the closing transaction, or
// holds it before that transaction until the file `go` exists.
const { existsSync, writeFileSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { Closing, StateDatabase } = require('@margay/core');

const { close } = Closing.prototype;
const { execute, transaction } = StateDatabase.prototype;
const { DIE_AT_STEP, READY_FILE } = process.env;

let stepsLeft = Number(DIE_AT_STEP ?? Infinity);
const step = () => stepsLeft-- === 0 && process.kill(process.pid, 'SIGKILL');

Closing.prototype.close = async function (...request) {
  StateDatabase.prototype.execute = async function (...statement) {
    const matched = await execute.apply(this, statement);
    step();
    return matched;
  };
  StateDatabase.prototype.transaction = async function (work) {
    if (READY_FILE) writeFileSync(READY_FILE, '');
    while (READY_FILE && !existsSync('go')) await sleep(10);
    return transaction.call(this, work);
  };
  const result = await close.apply(this, request);
  step();
  return result;
};
