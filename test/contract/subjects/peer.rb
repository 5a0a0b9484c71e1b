# frozen_string_literal: true

$log = []
$produced = 0

class Fault < StandardError
  def initialize(message, sku)
    super(message)
    @sku = sku
  end
end

class Counter
  def initialize = @total = 0
  def add(amount) = @total += amount
  def fail = raise(Fault.new("no good", "A-1"))
  def _reset = @total = 0
end

class Itself
  def initialize(peer) = @peer = peer
  def apply(callback, value) = @peer.__send__(:apply, callback, value)
  def sum(numbers) = @peer.__send__(:sum, numbers)
  def numbers(count) = @peer.__send__(:numbers, count)
end

def state
  { log: $log, produced: $produced }
ensure
  $log = []
  $produced = 0
end

def apply(callback, value) = callback.(value)
def applyTo(target, operation, value) = target.__send__(operation, value)

def keep(handle)
  $kept = handle
  nil
end

def useKept(value) = $kept.call(value)
def giveKept = $kept
def releaseKept = Pienza.release($kept)
def adder(amount) = { add: Pienza.by_reference { |value| value + amount } }
def counter = Pienza.by_reference(Counter.new)
def bare = -> { 1 }
def roundTrip(value) = $host.apply(Pienza.by_reference(->(given) { $host.echo(given + 1) }), value)
def lend(count) = count.times { |index| $host.keep(Pienza.by_reference { index }) }

# It yields one record again and again.
def rows(count)
  Enumerator.new do |items|
    row = {}
    count.times do |index|
      $produced += 1
      row[:index] = index
      items << row
    end
  ensure
    $log << "finally"
  end
end

def numbers(count) = (1..count).each

def fromHost
  Enumerator.new do |items|
    loop { items << $host.next }
  ensure
    $log << "finally"
  end
end

def broken
  Enumerator.new do |items|
    numbers(10).each { items << _1 }
    raise Fault.new("no more", "B-2")
  end
end

def badItem
  Enumerator.new do |items|
    numbers(10).each { items << _1 }
    items << -> { 1 }
  ensure
    $log << "finally"
  end
end

def adders(count) = numbers(count).lazy.map { adder(_1) }
def sum(numbers) = numbers.sum
def first(items) = items.first
def forward(items) = items

def rest(items)
  items.next
  items
end

def doubled(numbers) = numbers.lazy.map { _1 * 2 }
def sumOnHost(count) = $host.sum(numbers(count))
def itself = Pienza.by_reference(Itself.new(self))
def drive(other) = [other.apply(adder(1)[:add], 1), other.sum(numbers(100)), sum(other.numbers(10))]

def waitOnHost
  $log << "started"
  %i[wait echo].each do |operation|
    $host.__send__(operation, 1)
    $log << "answered"
  rescue Pienza::Error => e
    $log << e.code
  end
  nil
end

def spin = loop {}
