# frozen_string_literal: true

# Ruby's own is native code, which this build lacks. This one gives the answers of its version 3.1.8, or raises.
require_relative "pienza/decimal/modes"
require_relative "pienza/decimal/number"
require_relative "pienza/decimal/parsing"
require_relative "pienza/decimal/printing"
require_relative "pienza/decimal/rounding"
require_relative "pienza/decimal/arithmetic"
require_relative "pienza/decimal/division"

module Kernel
  module_function def BigDecimal(value, digits = nil, exception: true)
    digits &&= Pienza::Decimals.count(digits)
    begin
      Pienza::Decimals.convert(value, digits)
    rescue ArgumentError, TypeError
      Kernel.raise if exception
    end
  end
end

module BigMath
  def self.log(*) = Pienza::Decimals.missing("BigMath.log", "Use Math.log, which gives a Float.")
  def self.exp(*) = Pienza::Decimals.missing("BigMath.exp", "Use Math.exp, which gives a Float.")
end
