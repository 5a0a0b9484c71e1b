# frozen_string_literal: true

module Pienza
  # Another component. Any method is one of its operations, but for the few that Ruby itself uses
  # to print, compare and convert objects.
  class Reference < BasicObject
    def initialize(index, name)
      @index = index
      @name = name
    end

    def method_missing(operation, *args) = Server.request([Server::CALL, @index, operation, args])
    def respond_to?(*) = false
    def nil? = false
    def is_a?(type) = type === self
    def eql?(other) = equal?(other)
    def hash(*args) = args.empty? ? __id__ : method_missing(:hash, *args)
    def inspect(*args) = args.empty? ? "#<reference to #{@name}>" : method_missing(:inspect, *args)
    def to_s = inspect
    def pretty_print(printer) = printer.text(inspect)
  end
end
