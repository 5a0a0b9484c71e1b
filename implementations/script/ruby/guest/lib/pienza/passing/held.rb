# frozen_string_literal: true

module Pienza
  # Marshal refuses an object that holds this, so Values looks at it. A marshal_dump that raised would do the
  # same, but the engine leaks memory whenever an exception leaves a method that C has called.
  UNCOPIED = -> {}

  # What a function can do beside `call`.
  module Callable
    def respond_to?(name, *) = %i[call to_proc].include?(name.to_sym)
    def to_proc = ->(*args) { call(*args) }
    def [](*args) = call(*args)
  end

  # An object of another component's.
  class Handle < Reference
    def initialize(lease, name)
      super(nil, name)
      @lease = lease
    end

    def method_missing(operation, *args) = Server.request([Server::CALL, @lease.id, operation, args])
    def inspect(*args) = args.empty? ? "#<handle from #{@name}>" : super
  end

  class FunctionHandle < Handle
    include Callable

    def call(*args) = Server.request([Server::CALL, @lease.id, :call, args])
  end

  # An SCA service reference.
  class ServiceHandle < Handle
    def getService = self
    alias get_service getService
  end

  # The handles and streams that have been received. Ruby collects too rarely to be left to release them.
  class Held
    # The one hold on a handle. It is released when nothing leads to this any more.
    class Lease
      attr_accessor :id, :is_read

      def initialize(id)
        @id = id
        @uncopied = UNCOPIED
      end
    end

    # An id that no handle has, so that the host refuses it as it does any that has ended.
    ENDED = (1 << 30) + 1
    KINDS = { "function" => FunctionHandle, "object" => Handle, "service" => ServiceHandle }.freeze
    VARIABLE = Kernel.instance_method(:instance_variable_get)
    # A collection that may find nothing takes at most one part in this many of the time.
    REST = 20
    # In one message.
    MOST_RELEASED = 1024

    @leases = ObjectSpace::WeakMap.new
    # By id, the limit of each one's giver.
    @limits = {}
    @limit = @least = Float::INFINITY
    @survivors = @at_rest = @rests_until = 0

    class << self
      # How the host marshals one. It is given the same id wherever it stands in a message.
      def _load(text)
        id, kind, limit, givers_limit, name = String.new(text, encoding: Encoding::UTF_8).split(" ", 5)
        id = id.to_i
        @limit = limit.to_i
        @least = [@least, @limit, @limits[id] = givers_limit.to_i].min
        lease = @leases[id] ||= Lease.new(id)
        (kind == "stream" ? Stream : KINDS.fetch(kind)).new(lease, name)
      end

      def lease_of(handle) = VARIABLE.bind_call(handle, :@lease)

      def release(lease)
        tell([lease.id]) if @limits.delete(lease.id)
        lease.id = ENDED
        @survivors = @limits.size if @survivors > @limits.size
        nil
      end

      # Before a request, whose reply may bring more.
      def collect_if_due = (collect if @limits.size >= @survivors + step(@survivors))

      # After a call, whose arguments were still in use at any collection during it.
      def tidy
        count = @limits.size
        return @at_rest = 0 if count == 0

        @at_rest = count if @at_rest > count
        return unless count >= @at_rest + step(@at_rest) || (count > @least / 4 && now > @rests_until)

        collect
        @at_rest = @survivors
      end

      # A limit has been reached, perhaps through handles that were dropped long after they came.
      def suspect = (collect if @limits.size > 0 && now > @rests_until)

      private

      # A quarter of the room that is left under either limit.
      def step(count)
        givers_room = count < @least ? @least - count : @least
        room = [givers_room, @limit - count - Exports.size].min
        room < 4 ? 1 : room / 4
      end

      def collect
        started = now
        GC.start
        dropped = @limits.keys.reject { @leases.key?(_1) }
        dropped.each { @limits.delete(_1) }
        tell(dropped)
        @survivors = @limits.size
        @least = [@limit, *@limits.values.min].min
        @rests_until = started + ((now - started) * REST)
      end

      def tell(ids)
        Server::PIPE.write_nonblock([Server::RELEASE, *ids.shift(MOST_RELEASED)].pack("CV*")) until ids.empty?
      end

      def now = Process.clock_gettime(Process::CLOCK_MONOTONIC)
    end
  end
end
