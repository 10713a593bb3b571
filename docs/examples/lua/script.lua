local squares = {}
for square in coroutine.wrap(function() for n = 1, 3 do coroutine.yield(n * n) end end) do
  squares[#squares + 1] = square
end
print(table.concat(squares, " "))
print(pcall(error, "caught"))
print(string.format("%.3f %s %d", math.sqrt(2), "héllo", utf8.len("héllo")))
print(arg[1], io.read("l"))
