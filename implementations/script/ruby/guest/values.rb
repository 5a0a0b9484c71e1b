# frozen_string_literal: true

# A script's top-level methods land on Object and hide Kernel's, so the code in this folder always
# names Kernel, and calls only what a receiver's own class defines.
module Pienza
  # How the host marshals a date.
  class Instant
    def self._load(nanoseconds) = Time.at(0, nanoseconds.to_i, :nanosecond).utc
  end

  # Marshals the values that leave. The host decides what may cross, and where the fault lies.
  class Values
    # See SHALLOW in marshal/format.ts.
    SHALLOW = 12
    # Marshal writes an exception with this symbol. The host needs more of one than Marshal writes.
    EXCEPTION_MARK = ":\tmesg".b
    CLASS_OF = Kernel.instance_method(:class)

    # Placeholders that Marshal always takes, and that marshal/reader.ts knows by name.
    class Pairs < Array; end
    class Members < Array; end
    class Cycle < Array; end
    class TooDeep < Array; end
    class Failure < Array; end
    class Foreign < String; end

    def self.class_name(value)
      type = CLASS_OF.bind_call(value)
      type = type.superclass until type.name
      type.name
    end

    def self.dump(message, nesting)
      bytes = dump_shallow(message)
      bytes && !bytes.include?(EXCEPTION_MARK) ? bytes : Marshal.dump(new(nesting).flatten(message))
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

    # Copies of every container, innermost first.
    def flatten(message)
      copy(message, 0)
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
      else Foreign.new(Values.class_name(value))
      end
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
