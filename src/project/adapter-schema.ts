export const adapterKeys = {};
