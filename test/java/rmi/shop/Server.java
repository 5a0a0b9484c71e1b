package shop;

import java.io.*;
import java.net.*;
import java.rmi.RemoteException;
import java.rmi.registry.*;
import java.rmi.server.*;
import java.util.*;

/** Exports a Shop on loopback. A line on its input replaces the object. */
public class Server implements Shop, Unreferenced {
  public double add(double a, double b) { return a + b; }
  public String primitives(boolean z, byte b, char c, short s, int i, long j, float f) {
    return boxes(z, b, c, s, i, j, f);
  }
  public String boxes(Boolean z, Byte b, Character c, Short s, Integer i, Long j, Float f) {
    return z + " " + b + " " + c + " " + s + " " + i + " " + j + " " + f;
  }
  public long big(long value) { return value; }
  public Double maybe(Double value) { return value; }
  public String text(String value) { return value; }
  public byte[] bytes(byte[] value) { return value; }
  public int[][] grid(int[][] value) { return value; }
  public Date date(Date value) { return value; }
  public List<String> list(List<String> value) { return List.copyOf(value); }
  public Set<Integer> set(Set<Integer> value) { return new TreeSet<>(value); }
  public Map<String, Long> map(Map<String, Long> value) { return new HashMap<>(value); }
  public Object anything(Object value) { return value; }
  public Order order(Order value) { return value; }
  public int count(String... names) { return names.length; }
  public void notify(String text) {}
  public void fail(String how) throws RemoteException, SoldOut {
    if (how.equals("declared")) throw new SoldOut("No more pici.", 3);
    if (how.equals("remote")) throw new RemoteException("The depot is shut.");
    if (how.equals("other")) throw new IllegalStateException("Closed for lunch.");
  }
  public void unreferenced() { System.out.println("unreferenced"); }

  /** It says when its last lease has ended. */
  static Server leased = new Server();

  public static void main(String[] args) throws Exception {
    int[] port = {0};
    RMISocketFactory.setSocketFactory(new RMISocketFactory() {
      public Socket createSocket(String host, int to) throws IOException { return new Socket(host, to); }
      public ServerSocket createServerSocket(int at) throws IOException {
        ServerSocket socket = new ServerSocket(at, 200, InetAddress.getByName("127.0.0.1"));
        if (port[0] == 0) port[0] = socket.getLocalPort();
        return socket;
      }
    });
    Registry registry = LocateRegistry.createRegistry(0);
    registry.bind("Leased", UnicastRemoteObject.exportObject(leased, 0));
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    for (int round = 1; ; round++) {
      Server shop = new Server() {
        public void unreferenced() {}
      };
      registry.rebind("Shop", UnicastRemoteObject.exportObject(shop, 0, null, RMISocketFactory.getSocketFactory()));
      System.out.println("round " + round + " on " + port[0] + ".");
      if (input.readLine() == null) System.exit(0);
      UnicastRemoteObject.unexportObject(shop, true);
    }
  }
}
