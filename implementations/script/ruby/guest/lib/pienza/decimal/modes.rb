# frozen_string_literal: true

# The settings of the current fiber.
class BigDecimal < Numeric
  EXCEPTION_INFINITY = EXCEPTION_OVERFLOW = 1
  EXCEPTION_NaN = 2
  EXCEPTION_UNDERFLOW = 4
  EXCEPTION_ZERODIVIDE = 16
  EXCEPTION_ALL = 255
  ROUND_MODE = 256
  ROUND_UP, ROUND_DOWN, ROUND_HALF_UP, ROUND_HALF_DOWN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN = *1..7

  class << self
    def mode(which, setting = nil)
      modes = Pienza::Decimals
      if which.anybits?(EXCEPTION_ALL)
        return modes.traps if setting.nil?

        Kernel.raise ArgumentError, "second argument must be true or false" unless [true, false].include?(setting)
        chosen = which & (EXCEPTION_INFINITY | EXCEPTION_NaN | EXCEPTION_UNDERFLOW | EXCEPTION_ZERODIVIDE)
        modes.traps = setting ? modes.traps | chosen : modes.traps & ~chosen
      elsif which == ROUND_MODE
        setting.nil? ? modes.rounding : modes.rounding = modes.rounding_named(setting)
      else
        Kernel.raise TypeError, "first argument for BigDecimal.mode invalid"
      end
    end

    def save_rounding_mode
      saved = Pienza::Decimals.rounding
      yield
    ensure
      Pienza::Decimals.rounding = saved
    end

    def save_exception_mode
      saved = Pienza::Decimals.traps
      yield
    ensure
      Pienza::Decimals.traps = saved
    end

    def limit(digits = nil)
      return 0 if digits.nil? || Pienza::Decimals.count(digits).zero?

      Pienza::Decimals.missing("BigDecimal.limit", "Give the precision to add, sub, mult and div instead.")
    end

    def save_limit = yield
  end
end

module Pienza
  # What BigDecimal's methods share, and its users should not see.
  module Decimals
    ROUNDINGS = {
      up: BigDecimal::ROUND_UP, down: BigDecimal::ROUND_DOWN, truncate: BigDecimal::ROUND_DOWN,
      half_up: BigDecimal::ROUND_HALF_UP, default: BigDecimal::ROUND_HALF_UP, half_down: BigDecimal::ROUND_HALF_DOWN,
      half_even: BigDecimal::ROUND_HALF_EVEN, banker: BigDecimal::ROUND_HALF_EVEN,
      ceiling: BigDecimal::ROUND_CEILING, ceil: BigDecimal::ROUND_CEILING, floor: BigDecimal::ROUND_FLOOR
    }.freeze

    class << self
      def rounding = Thread.current[:pienza_decimal_rounding] || BigDecimal::ROUND_HALF_UP
      def traps = Thread.current[:pienza_decimal_traps] || 0

      def rounding=(mode)
        Thread.current[:pienza_decimal_rounding] = mode
      end

      def traps=(flags)
        Thread.current[:pienza_decimal_traps] = flags
      end

      def signal(flag, message) = (Kernel.raise FloatDomainError, message if traps.anybits?(flag))

      # From a constant, a Symbol, or a Hash with the key :half.
      def rounding_named(name)
        return name[:half] ? rounding_named(:"half_#{name[:half].to_s.downcase}") : rounding if Hash === name

        mode = Symbol === name ? ROUNDINGS[name] : integer(name)
        ROUNDINGS.value?(mode) ? mode : Kernel.raise(ArgumentError, "invalid rounding mode (#{name})")
      end

      def integer(value)
        Integer.try_convert(value) || Kernel.raise(TypeError, "no implicit conversion of #{value.class} into Integer")
      end

      def string(value)
        String.try_convert(value) || Kernel.raise(TypeError, "can't convert #{kind_of(value)} into BigDecimal")
      end

      def count(digits)
        integer(digits).tap { Kernel.raise ArgumentError, "negative precision" if _1.negative? }
      end

      def missing(what, remedy)
        Kernel.raise NotImplementedError, "#{what} is not available in a sandbox. #{remedy}"
      end
    end
  end
end
