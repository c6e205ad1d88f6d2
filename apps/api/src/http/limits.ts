/** What one request may hold. The size of an administrator's body is `[api] max_body_size`. */
export const LIMITS = {
  memberBodyBytes: 4 * 2 ** 20,
  anonymousBodyBytes: 16 * 2 ** 10,
  /** The request line and all headers together. */
  headerBytes: 64 * 2 ** 10,
  jsonDepth: 64,
  jsonValues: 5_000_000,
  /** Past this, a body is parsed with pauses. */
  smallBodyBytes: 128 * 2 ** 10,
  /** Of one caller's heavy requests, how many are served at once and how many more may wait. */
  heavyAtOnce: 4,
  heavyWaiting: 60,
  /** How long the rest of a refused body is waited for, before its connection is closed. */
  lingerSeconds: 30,
  /** For a whole request to arrive. */
  receiveSeconds: 300,
} as const;
