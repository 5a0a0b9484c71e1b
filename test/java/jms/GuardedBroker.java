import java.util.List;
import org.apache.activemq.broker.BrokerPlugin;
import org.apache.activemq.broker.BrokerService;
import org.apache.activemq.security.AuthenticationUser;
import org.apache.activemq.security.SimpleAuthenticationPlugin;

/** A broker that admits one user, whose name and password are the arguments. */
public class GuardedBroker {
  public static void main(String[] args) throws Exception {
    BrokerService broker = new BrokerService();
    broker.setPersistent(false);
    broker.setUseJmx(false);
    var users = List.of(new AuthenticationUser(args[0], args[1], "users"));
    broker.setPlugins(new BrokerPlugin[] {new SimpleAuthenticationPlugin(users)});
    var connector = broker.addConnector("stomp://127.0.0.1:0");
    broker.start();
    System.out.println("port " + connector.getServer().getSocketAddress().getPort());
    broker.waitUntilStopped();
  }
}
