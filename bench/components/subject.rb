def add(a, b) = a + b
def echo(value) = value
def drive(calls) = calls.times.reduce(0) { |sum, _| $next.add(sum, 1) }
def rows = Enumerator.new { |out| 0.step { |id| out << { "id" => id, "name" => "pici" } } }
