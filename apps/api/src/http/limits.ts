/** What one request may hold. The size of an administrator's body is `[api] max_body_size`. */
export const LIMITS = {
  memberBodyBytes: 4 * 2 ** 20,
  anonymousBodyBytes: 16 * 2 ** 10,
  /** The request line and all headers together. */
  headerBytes: 64 * 2 ** 10,
  jsonDepth: 64,
  jsonValues: 5_000_000,
  /** For a whole request to arrive. */
  receiveSeconds: 300,
} as const;
