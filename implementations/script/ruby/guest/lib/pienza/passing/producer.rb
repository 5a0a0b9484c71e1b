# frozen_string_literal: true

module Pienza
  # Runs an Enumerator that has been given out, in a fiber of its own. Enumerator#next would never run its `ensure`.
  class Producer
    # As in the host's Outflow: how long an item may wait for the rest of its batch.
    BATCH_MS = 5
    OTHER_FIBER = "An Enumerator that is sent as a stream must yield from its own fiber."

    class << self
      # The one whose code is running.
      attr_accessor :current
    end

    def initialize(source)
      @source = source
      @batch = Batch.new
    end

    # Makes items until the host has enough. Gives whether the stream is over.
    def produce(room)
      @room = room
      @due = now + BATCH_MS
      @strand ||= Strand.for { run }
      drive
      @strand.nil?
    ensure
      hand_over
    end

    def close
      abandon
      drive if @strand && !@is_driven
      nil
    end

    # It leaves its loop at the next item.
    def abandon = @is_ended = true

    # Before a wait. The host may send these at once, and want no more than one after them.
    def hand_over
      @batch.send_as(Server::ITEMS_SO_FAR)
      @room = 1
    end

    # Only the root fiber can be re-entered while it waits, so that makes the request.
    def exchange(bytes)
      return Server.exchange(bytes) unless @strand.current?

      @request = bytes
      @strand.suspend
    end

    private

    def drive
      @is_driven = true
      resume(nil)
      while (request = @request)
        @request = nil
        resume(Server.exchange(request))
      end
    ensure
      @is_driven = false
    end

    def resume(reply)
      Producer.current = self
      is_over = true
      is_over = @strand.resume(reply)
    ensure
      Producer.current = nil
      @strand = nil if is_over
    end

    def run = @source.each { |*values| break unless emit(values.size > 1 ? values : values[0]) }

    # Gives whether to go on.
    def emit(item)
      return false if @is_ended
      return true if @batch.add(item) && (@room -= 1) > 0 && now < @due

      Kernel.raise FiberError, OTHER_FIBER unless @strand.current?

      @batch.send_as(Server::ITEMS)
      _, @room = Server.reply
      @strand.suspend if @room <= 0 && !@is_ended
      !@is_ended
    end

    def now = Process.clock_gettime(Process::CLOCK_MONOTONIC, :millisecond)
  end
end
