package shop;

import java.rmi.*;
import java.rmi.dgc.*;
import java.rmi.server.*;
import java.util.*;
import java.util.concurrent.*;

/** Calls the Shop of the registry at args[0], and fails at the first wrong answer. */
public class Client {
  static void same(Object expected, Object actual) {
    if (!Objects.deepEquals(expected, actual)) throw new AssertionError(expected + " != " + actual);
  }

  interface Action { void run() throws Exception; }

  static <T extends Exception> T thrown(Class<T> type, String message, Action action) {
    try {
      action.run();
    } catch (Exception error) {
      if (error.getClass() != type || !error.getMessage().contains(message)) throw new AssertionError(error);
      error.printStackTrace(new java.io.PrintWriter(new java.io.StringWriter()));
      return type.cast(error);
    }
    throw new AssertionError("Expected " + type);
  }

  /** The JDK hides its collector's failures, so this makes the same calls in the open. */
  static Lease lease(int port) throws Exception {
    Class<?> live = Class.forName("sun.rmi.transport.LiveRef");
    Class<?> endpoint = Class.forName("sun.rmi.transport.Endpoint");
    Object at = Class.forName("sun.rmi.transport.tcp.TCPEndpoint")
        .getConstructor(String.class, int.class).newInstance("127.0.0.1", port);
    Object ref = live.getConstructor(ObjID.class, endpoint, boolean.class).newInstance(new ObjID(ObjID.DGC_ID), at, false);
    Object remote = Class.forName("sun.rmi.server.UnicastRef").getConstructor(live).newInstance(ref);
    DGC collector = (DGC) Class.forName("sun.rmi.transport.DGCImpl_Stub").getConstructor(RemoteRef.class).newInstance(remote);
    ObjID[] ids = {new ObjID()};
    VMID given = collector.dirty(ids, 1, new Lease(null, 1000)).getVMID();
    collector.clean(ids, 2, Objects.requireNonNull(given), false);
    return collector.dirty(ids, 3, new Lease(given, 1000));
  }

  public static void main(String[] args) throws Exception {
    String url = args[0] + "Shop";
    Shop shop = (Shop) Naming.lookup(url);
    same(5.5, shop.add(3, 2.5));
    same("true -8 x 300 70000 5 1.5", shop.primitives(true, (byte) -8, 'x', (short) 300, 70000, 5, 1.5f));
    same("true -8 x 300 null 5 1.5", shop.boxes(true, (byte) -8, 'x', (short) 300, null, 5L, 1.5f));
    same(Long.MIN_VALUE, shop.big(Long.MIN_VALUE));
    same(null, shop.maybe(null));
    same(-0.0, shop.maybe(-0.0));
    for (String text : List.of("", "a\0\u00e8\u20ac\ud83e\uddc0", "\u00e8".repeat(70000))) same(text, shop.text(text));
    same(new byte[] {-1, 0, 1}, shop.bytes(new byte[] {-1, 0, 1}));
    same(new int[][] {{1, -2}, {}}, shop.grid(new int[][] {{1, -2}, {}}));
    same(new Date(-1234), shop.date(new Date(-1234)));
    same(new Date(1234), shop.date(new java.sql.Timestamp(1234)));

    List<String> ab = List.of("a", "b");
    for (List<String> list : List.of(ab, new ArrayList<>(ab), new LinkedList<>(ab), new Vector<>(ab),
        Arrays.asList("a", "a"), new CopyOnWriteArrayList<>(ab), Collections.<String>emptyList(),
        Collections.singletonList("a"), Collections.unmodifiableList(new ArrayList<>(ab)),
        Collections.synchronizedList(new ArrayList<>(ab)), ab.stream().toList()))
      same(list, shop.list(list));
    Set<Integer> few = Set.of(1, 2);
    for (Set<Integer> set : List.of(few, new HashSet<>(few), new LinkedHashSet<>(few), new TreeSet<>(few),
        Collections.<Integer>emptySet(), Collections.singleton(1)))
      same(set, shop.set(set));
    Map<String, Long> stock = Map.of("a", 1L, "__proto__", Long.MAX_VALUE);
    for (Map<String, Long> map : List.of(stock, new HashMap<>(stock), new LinkedHashMap<>(stock), new TreeMap<>(stock),
        new Hashtable<>(stock), new ConcurrentHashMap<>(stock), Collections.<String, Long>emptyMap(),
        Collections.singletonMap("a", 1L), Collections.unmodifiableMap(stock)))
      same(map, shop.map(map));
    Object mixed = Map.of("a", List.of(1.5, "b", true, new Date(5)));
    same(mixed, shop.anything(mixed));
    same(2, shop.count("a", "b"));

    Order order = new Order();
    Line line = new Line("pici", 3.1);
    order.id = 9;
    order.size = Size.LARGE;
    order.lines = new Line[] {line, line};
    same("9 LARGE [Line[item=pici, price=3.1], Line[item=pici, price=3.1]] null", shop.order(order).toString());

    shop.notify("A one-way call keeps its error to itself.");
    shop.fail("not");
    same(3, thrown(SoldOut.class, "No more pici.", () -> shop.fail("declared")).left);
    thrown(RuntimeException.class, "Closed for lunch.", () -> shop.fail("other"));
    thrown(RemoteException.class, "BAD_VALUE", () -> shop.text(null));
    thrown(RemoteException.class, "args[0] is a java.net.URI", () -> shop.anything(new java.net.URI("a:b")));
    order.next = order;
    thrown(RemoteException.class, "LIMIT_EXCEEDED", () -> shop.order(order));

    same(1, Naming.list(args[0]).length);
    thrown(NotBoundException.class, "Other", () -> Naming.lookup(args[0] + "Other"));
    thrown(AccessException.class, "cannot bind", () -> Naming.bind(args[0] + "Other", shop));
    thrown(AccessException.class, "cannot bind", () -> Naming.rebind(url, shop));
    thrown(AccessException.class, "cannot bind", () -> Naming.unbind(url));

    // The JDK pings a connection that has rested.
    Thread.sleep(1500);
    same(2.0, ((Shop) Naming.lookup(url)).add(1, 1));
    same(600_000L, lease(Integer.parseInt(args[0].replaceAll(".*:|/", ""))).getValue());
    System.out.println("all answers were right");
    System.exit(0);
  }
}
