# Put this file beside the src/ folder of Lua 5.4.
name: lua
targets: ["linux-{glibc,musl}-{x86_64,arm64}", windows-gnu-x86_64]
settings:
  when: { os: linux, defines: [LUA_USE_POSIX] }
products:
  core:
    sources: [src/*.c]
    exclude: [src/lua.c, src/luac.c]
  lua: { sources: [src/lua.c], uses: [core] }
  luac: { sources: [src/luac.c], uses: [core] }
tests:
  script:
    run: lua
    args: [script.lua, two words]
    stdin: "from a pipe\n"
    stdout: |
      1 4 9
      false	caught
      1.414 héllo 5
      two words	from a pipe
