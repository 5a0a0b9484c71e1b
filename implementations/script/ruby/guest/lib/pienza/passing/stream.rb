# frozen_string_literal: true

module Pienza
  # The items of another component's stream. They can be read once.
  class Stream
    include Enumerable

    SPENT = "This stream has been read already. Keep its items with to_a to go through them again."
    # A producer that has gone, or a reader that was cancelled, has nothing to wait for.
    NOTHING_TO_END = %w[CLOSED CANCELLED].freeze

    def initialize(lease, name)
      @lease = lease
      @name = name
      @items = []
    end

    # Leaving it early ends the stream, and waits for the producer to clean up.
    def each
      return Enumerator.new { |items| each { |item| items << item } } unless defined?(yield)

      Kernel.raise IOError, SPENT if @is_spent

      begin
        yield @items.shift while item?
      rescue Exception
        has_failed = true
        Kernel.raise
      ensure
        finish(has_failed)
      end
      self
    end

    def next = item? ? @items.shift : Kernel.raise(StopIteration, "iteration reached an end")
    def peek = item? ? @items.first : Kernel.raise(StopIteration, "iteration reached an end")
    def close = finish(false)
    def size = nil
    def inspect = "#<stream from #{@name}>"
    alias to_s inspect

    private

    def initialize_copy(_) = Kernel.raise(TypeError, "A stream has one reader. Keep its items with to_a.")

    def item?
      # Once it has been released, the host says so.
      @items.clear if @lease.id == Held::ENDED && !@is_over
      pull while @items.empty? && !@is_over
      !@items.empty?
    end

    def pull
      Kernel.raise IOError, SPENT if @is_spent

      @lease.is_read = true
      @items = Server.request([Server::CALL, @lease.id, "_pull", []])
      @is_over = @items.shift
      Held.release(@lease) if @is_over
    rescue Error
      Held.release(@lease)
      Kernel.raise
    end

    # An error that is on its way out is not hidden by one from the producer's clean-up.
    def finish(has_failed)
      @is_spent = @lease.is_read = true
      @items = []
      Server.request([Server::CALL, @lease.id, "_end", []]) unless @lease.id == Held::ENDED
      nil
    rescue Error => e
      Kernel.raise unless has_failed || NOTHING_TO_END.include?(e.code)
    ensure
      Held.release(@lease)
    end
  end
end
