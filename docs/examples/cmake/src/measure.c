int long_bytes(void) { return LONG_BYTES; }
