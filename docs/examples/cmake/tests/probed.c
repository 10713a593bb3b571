int long_bytes(void);

int main(void) { return long_bytes() != (int)sizeof(long); }
