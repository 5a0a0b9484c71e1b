# frozen_string_literal: true

# A script's top-level methods land on Object and hide Kernel's, so the code in this folder always
# names Kernel, and calls only what a receiver's own class defines.
module Pienza
  # How the host marshals a date.
  class Instant
    def self._load(nanoseconds) = Time.at(0, nanoseconds.to_i, :nanosecond).utc
  end

  # How the host marshals a decimal.
  class Decimal
    def self._load(digits) = Decimals.arrived(digits)
  end

  # Marshals the values that leave. The host decides what may cross, and where the fault lies.
  class Values
    # See SHALLOW in marshal/format.ts.
    SHALLOW = 12
    # Marshal writes an exception with this symbol. The host needs more of one than Marshal writes.
    EXCEPTION_MARK = ":\tmesg".b
    DECIMAL_IN_MARK = "Pienza::Decimal".b
    HANDLE_MARK = "Pienza::Held".b
    DECIMAL_OUT_MARK = "BigDecimal".b
    # Marshal writes one of these before the class of a Date, which may be a subclass.
    DATE_MARKS = %w[U: U;].map(&:b).freeze
    CLASS_OF = Kernel.instance_method(:class)

    # Placeholders that Marshal always takes, and that marshal/reader.ts knows by name.
    class Pairs < Array; end
    class Members < Array; end
    class Cycle < Array; end
    class TooDeep < Array; end
    class Failure < Array; end
    class Passed < Array; end
    class Foreign < String; end
    class Digits < String; end

    def self.class_name(value)
      type = CLASS_OF.bind_call(value)
      type = type.superclass until type.name
      type.name
    end

    def self.load(bytes)
      # Not from within Marshal, whose C frames leave too little stack to load a library.
      Library.supply("bigdecimal") if !decimals? && bytes.include?(DECIMAL_IN_MARK)
      passing if !@passing && bytes.include?(HANDLE_MARK)
      Marshal.load(bytes).last
    end

    # The code for handles and streams, which is loaded when it is first needed.
    def self.passing
      return @passing if @passing

      Library.supply("pienza/passing")
      @passing = Server.passing = Passing
    end

    def self.passing? = !@passing.nil?

    def self.dump(message, nesting)
      bytes = dump_shallow(message)
      bytes && !needs_copy?(bytes) ? bytes : Marshal.dump(new(nesting).flatten(message))
    end

    # A mark may be part of a string, which costs only time.
    def self.needs_copy?(bytes)
      bytes.include?(EXCEPTION_MARK) || (decimals? && bytes.include?(DECIMAL_OUT_MARK)) ||
        (dates? && DATE_MARKS.any? { bytes.include?(_1) })
    end

    def self.decimals? = Pienza.const_defined?(:Decimals, false)
    def self.dates? = defined?(::Date::ITALY)

    # The exact digits of a BigDecimal. Nil for anything else.
    def self.digits_of(value) = (value.__send__(:wire_digits) if decimals? && ::BigDecimal === value)

    # A Date as its ISO string, and a DateTime as a Time. Nil for anything else.
    def self.from_date(value)
      return unless dates? && ::Date === value
      return value.strftime("%F") unless ::DateTime === value

      Time.at(value.strftime("%s").to_i + value.sec_fraction)
    end

    def self.dump_shallow(message)
      Marshal.dump([message], SHALLOW)
    rescue StandardError
      # It is deep, or holds what Marshal refuses: a Hash with a block, an anonymous Struct, a Proc.
      nil
    end

    def initialize(nesting)
      # A message wraps its value, and an error's causes nest too.
      @max_depth = nesting + 20
      @copies = {}.compare_by_identity
      @containers = []
    end

    # Copies of every container, innermost first, and last the value.
    def flatten(value)
      last = copy(value, 0)
      @containers << last unless @containers.size > 0 && @containers.last.equal?(last)
      @containers
    end

    private

    def copy(value, depth)
      case value
      when nil, true, false, Integer, Float, Symbol, TooDeep then value
      when String then @copies[value] ||= String.new(value)
      when Time then Time.at(value.to_r)
      when Array then fill([], value, depth) { value }
      when Hash then fill(Pairs.new, value, depth) { value.flatten }
      when Struct, Data then fill(Pairs.new, value, depth) { value.to_h.flatten }
      when Set then fill(Members.new, value, depth) { value.to_a }
      when Exception then fill(Failure.new, value, depth) { Report.of_value(value).flatten }
      else other(value)
      end
    end

    def other(value)
      passed = Values.passing.placeholder(value) if Values.passing? || Enumerator === value
      return passed if passed

      digits = Values.digits_of(value)
      digits ? Digits.new(digits) : Values.from_date(value) || Foreign.new(Values.class_name(value))
    end

    def fill(container, original, depth)
      return @copies[original] if @copies.key?(original)
      return TooDeep.new if depth > @max_depth

      @copies[original] = Cycle.new
      parts = yield
      # Recursing from a block would put C frames on the stack.
      container << copy(parts[container.size], depth + 1) while container.size < parts.size
      @containers << container
      @copies[original] = container
    end
  end
end
