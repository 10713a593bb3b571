export const libraryKeys = {};
