# Apple's ar and linker would record when each object was written.
env: { ZERO_AR_DATE: "1" }
