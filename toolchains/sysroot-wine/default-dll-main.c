/* Linked only into a DLL that has none of its own. */
int __stdcall DllMain(void *module, unsigned long reason, void *reserved) { return 1; }
