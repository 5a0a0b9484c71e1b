$calls = 0
$kept = []

class OutOfStock < StandardError
  def initialize(sku)
    super("No #{sku} left")
    @sku = sku
  end
end

class ServiceRuntimeException < StandardError
  def initialize(message)
    super
    @code = "TIMEOUT"
    @component = "Relay"
  end
end

def echo(value) = value
def add(a, b) = a + b
def count(*) = $calls += 1
def settings = [$greeting, $limit]
def _hidden = "secret"
def codePoints(text) = text.codepoints
def byteSum(bytes) = bytes.bytes.sum
def forward(operation, args) = $relay.__send__(operation, *args)
def ask(operation, args) = $host.__send__(operation, *args)
def bounce(times, last) = times.zero? ? send(last, "A-1") : $relay.bounce(times - 1, last)
def unsendable = { opts: { onProgress: -> {} } }
def sendUnsendable = $relay.echo(unsendable)
def recurse = recurse + 1
def forge = raise(ServiceRuntimeException.new("forged"))
def cycle = [].tap { |list| list << list }
def printLines(lines) = lines.each { |line| puts line }.then { nil }
def loopInBuiltIn = (1..10**12).each_cons(2).count
def idle = sleep(1000)
def hog = 500.times { $kept << "x" * 2**20 }
def recurseThroughBuiltIn = [0].map { recurseThroughBuiltIn }

def fail(sku)
  raise OutOfStock.new(sku), cause: RangeError.new("shelf is empty") # thrown here
end

def inspectError(error) = [error.is_a?(StandardError), error.name, error.message, error.sku, error.cause.message]
def members(error) = error.errors.map(&:message)

def failures
  fail("D-4") # made here
rescue OutOfStock => error
  [error]
end

def caught(operation)
  $relay.__send__(operation)
rescue => error
  [error]
end

def forgeValue
  forge
rescue => error
  error.instance_variable_set(:@retry, -> {})
  error.instance_variable_set(:@self, error)
  error
end

def catchFailure
  $relay.fail("B-2")
rescue => error
  [error.name, error.message, error.sku, error.component, error.cause.message]
end

def stepwise
  before = $calls
  $host.pause
  $calls = before + 1
end

def flood
  3000.times { puts "x" * 1000 }
  "done"
end

def spin
  printLines(%w[one two three])
  nil while true
end

def loopCatchingAll
  nil while true
rescue Exception
  retry
end

def loopAfterWaiting
  $relay.echo(1)
  nil while true
end
