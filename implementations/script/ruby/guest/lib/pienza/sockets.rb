# frozen_string_literal: true

# The names that libraries expect of `socket` while they load. None of these opens anything.
class SocketError < StandardError; end

class BasicSocket < IO
  class << self
    def new(*, **) = Kernel.raise(NotImplementedError, Pienza::Library::SOCKET_REMEDY)

    %i[open for_fd pair tcp unix getaddress getaddrinfo gethostbyname ip_address_list].each { alias_method _1, :new }
  end
end

class Socket < BasicSocket
  module Constants
    AF_UNSPEC = 0
    AF_INET = 2
    AF_INET6 = 10
  end
  include Constants

  def self.gethostname = "localhost"
end

class IPSocket < BasicSocket; end
class TCPSocket < IPSocket; end
class TCPServer < TCPSocket; end
class UDPSocket < IPSocket; end
class UNIXSocket < BasicSocket; end
class UNIXServer < UNIXSocket; end
