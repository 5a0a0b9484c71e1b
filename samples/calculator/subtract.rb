def subtract(a, b)
  a - b
end
