export const releaseKeys = {};
