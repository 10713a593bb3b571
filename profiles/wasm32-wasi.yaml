description: WebAssembly with WASI preview 1
aliases: [wasm]
standard: true
extends: wasi
abi: wasi
arch: wasm32
triple: wasm32-wasip1
tripleSystem: wasi(p1)?
vars: { system: wasi }
toolchains:
  - driver: llvm
    packages: { sysroot: sysroot-wasi, runtime: compiler-rt-wasi }
    upstreamPackages: { runtime: compiler-rt-wasip1 }
    cflags:
      [
        -mllvm,
        -wasm-enable-sjlj,
        -D_WASI_EMULATED_SIGNAL,
        -D_WASI_EMULATED_PROCESS_CLOCKS,
        -D_WASI_EMULATED_MMAN,
        -D_WASI_EMULATED_GETPID,
      ]
    # setjmp uses exception instructions. Node.js 20 takes only the legacy ones, and wasmtime only the standard ones.
    runnerCflags: { wasmtime: [-mllvm, -wasm-use-legacy-eh=false] }
    ldflags:
      - "-resource-dir={runtime.resources}"
      # As much stack as on Linux, placed so that an overflow traps.
      - "-Wl,-z,stack-size=8388608,--stack-first"
      # The driver would run a wasm-opt that it found on the host.
      - --no-wasm-opt
      # Under LTO the linker generates the code, and would drop the handlers that setjmp needs.
      - "-Wl,-mllvm,-exception-model=wasm"
    libs:
      [
        -lc-printscan-long-double,
        -lsetjmp,
        -lwasi-emulated-signal,
        -lwasi-emulated-process-clocks,
        -lwasi-emulated-mman,
        -lwasi-emulated-getpid,
      ]
    ignoredLinkerOptions:
      [-as-needed, -no-as-needed, -start-group, -end-group, -version-script=, -warn-common, -no-undefined]
    stdlib: libc++
    features:
      libc++:
        { cflags: [-fno-exceptions, -nostdinc++, -isystem, "{sysroot}/include/c++/v1"], ldflags: [-stdlib=libc++] }
      exceptions:
        packages: { libcxx: "libcxx-exceptions-{runner}" }
        cflags: [-fwasm-exceptions, -nostdinc++, -isystem, "{sysroot}/include/c++/v1"]
        ldflags: [-stdlib=libc++, "-L{libcxx.lib}"]
      Coverage:
        packages: { profile: profile-runtime-wasi }
        cflags: [-fprofile-instr-generate, -fcoverage-mapping]
        ldflags: [-noprofilelib]
        libs: ["{profile.library}"]
      gcc-libraries:
        askedBy: [-latomic, -lgcc, -lgcc_s, -lgcc_eh, -lssp*, -lstdc++fs, -lstdc++exp, -lsupc++]
        mentionedAs: (\b|-l)(atomic|ssp|crypt|gcc_s|gcc_eh)\b|-lgcc|stack-protector|c\+\+fs
        packages: { gccLibraries: "gcc-libraries-{system}" }
        # Given to the linker itself, the folder is searched after the sysroot's.
        ldflags: [-Xlinker, "-L{gccLibraries}"]
      gcov:
        askedBy: [--coverage, -coverage, -fprofile-arcs, -lgcov]
        packages: { gcov: "gcov-runtime-{system}" }
        upstreamPackages: { gcov: gcov-runtime-wasip1 }
        ldflags: ["-resource-dir={gcov}", "-L{gcov}"]
    releases:
      clang-17: &older # They look for the runtime under the system's older name.
        flags: [--target=wasm32-wasi]
        features:
          exceptions: { refusal: { cause: exceptions need the default clang, hint: Leave --toolchain out. } }
          libc++:
            cflags: [-fno-exceptions, -nostdinc++, -isystem, "{libcxx.include}"]
            ldflags: [-stdlib=libc++, "-L{libcxx.lib}"]
      clang-18: *older
      clang-19: *older
    hints:
      - match: "undefined symbol: __(a|ub|t|m|l)san_"
        say: The project's flags ask for a sanitizer, and wasm32-wasi has no runtime for one. Turn off the project's option for it, or try -c Release.
        workaround:
          { withoutOptions: "saniti[sz]|(^|_)(a|ub|t|m|l)san($|_)", since: the target has no sanitizer runtime }
      - match: exceptions disabled|__cxa_(throw|allocate_exception|begin_catch)
        say: >-
          This build has no C++ exceptions. With the default toolchain, "exceptions: true" under "settings" in build.yaml
          turns them on.
      - match: pthread_create|'thread' in namespace 'std'|'mutex' in namespace 'std'
        say: The wasm32-wasi profile has no threads.
      - match: namespace 'std::filesystem'
        say: The wasm32-wasi profile's libc++ has paths but no file operations. Use <cstdio> or <sys/stat.h>.
  - { name: zig, hosts: "*", driver: zig-wasi }
