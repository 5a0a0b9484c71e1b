import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.*;
import javax.jms.*;
import org.apache.activemq.ActiveMQConnectionFactory;

/** A JMS client on OpenWire. Each line of input is a command, and each line of output its answer, as form data. */
public class Peer {
  private final Session session;
  private final Map<String, MessageConsumer> consumers = new HashMap<>();
  private final Map<String, Message> received = new HashMap<>();

  Peer(Session session) {
    this.session = session;
  }

  public static void main(String[] args) throws Exception {
    Connection connection = new ActiveMQConnectionFactory(args[0]).createConnection();
    connection.start();
    Peer peer = new Peer(connection.createSession(false, Session.AUTO_ACKNOWLEDGE));
    System.out.println("ready");
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      Map<String, String> command = new HashMap<>();
      for (String pair : line.split("&")) {
        String[] parts = pair.split("=", 2);
        command.put(parts[0], URLDecoder.decode(parts[1], UTF_8));
      }
      StringJoiner answer = new StringJoiner("&");
      peer.run(command).forEach((key, value) -> {
        if (value != null) answer.add(key + "=" + URLEncoder.encode(value.toString(), UTF_8));
      });
      System.out.println(answer);
    }
    connection.close();
  }

  private Map<String, Object> run(Map<String, String> command) throws JMSException {
    return switch (command.remove("do")) {
      case "temporary" -> Map.of("name", session.createTemporaryQueue().getQueueName());
      case "receive" -> receive(command.get("from"), Long.parseLong(command.get("wait")));
      default -> send(command);
    };
  }

  private Destination destination(String name) throws JMSException {
    return name.startsWith("topic:") ? session.createTopic(name.substring(6)) : session.createQueue(name);
  }

  private Map<String, Object> send(Map<String, String> command) throws JMSException {
    Message message;
    if (command.containsKey("text")) message = session.createTextMessage(command.remove("text"));
    else if (command.containsKey("object")) message = session.createObjectMessage(new RuntimeException(command.remove("object")));
    else if (command.containsKey("map")) {
      MapMessage map = session.createMapMessage();
      map.setString("value", command.remove("map"));
      message = map;
    } else if (command.containsKey("stream")) {
      StreamMessage stream = session.createStreamMessage();
      stream.writeString(command.remove("stream"));
      message = stream;
    } else if (command.remove("bare") != null) message = session.createMessage();
    else {
      BytesMessage bytes = session.createBytesMessage();
      bytes.writeBytes(HexFormat.of().parseHex(command.remove("hex")));
      message = bytes;
    }
    Message request = received.get(command.remove("answers"));
    Destination to = request == null ? destination(command.remove("to")) : request.getJMSReplyTo();
    if (request != null) message.setJMSCorrelationID(request.getJMSMessageID());
    MessageProducer producer = session.createProducer(to);
    for (Map.Entry<String, String> field : command.entrySet()) {
      String value = field.getValue();
      switch (field.getKey()) {
        case "replyTo" -> message.setJMSReplyTo(destination(value));
        case "correlation" -> message.setJMSCorrelationID(value);
        case "type" -> message.setJMSType(value);
        case "priority" -> producer.setPriority(Integer.parseInt(value));
        case "persistent" -> producer.setDeliveryMode(value.equals("true") ? DeliveryMode.PERSISTENT : DeliveryMode.NON_PERSISTENT);
        case "fault" -> message.setBooleanProperty("org_apache_tuscany_sca_fault", true);
        default -> message.setStringProperty(field.getKey(), value);
      }
    }
    producer.send(message);
    producer.close();
    return Map.of("id", message.getJMSMessageID());
  }

  private Map<String, Object> receive(String from, long wait) throws JMSException {
    if (!consumers.containsKey(from)) consumers.put(from, session.createConsumer(destination(from)));
    Message message = consumers.get(from).receive(wait);
    Map<String, Object> fields = new HashMap<>();
    if (message == null) return fields;
    received.put(message.getJMSMessageID(), message);
    for (Enumeration<?> names = message.getPropertyNames(); names.hasMoreElements(); ) {
      String name = (String) names.nextElement();
      fields.put(name, message.getObjectProperty(name));
    }
    fields.put("id", message.getJMSMessageID());
    fields.put("correlation", message.getJMSCorrelationID());
    fields.put("replyTo", message.getJMSReplyTo());
    fields.put("type", message.getJMSType());
    fields.put("priority", message.getJMSPriority());
    fields.put("expires", message.getJMSExpiration());
    fields.put("persistent", message.getJMSDeliveryMode() == DeliveryMode.PERSISTENT);
    fields.put("fault", message.getBooleanProperty("org_apache_tuscany_sca_fault"));
    if (message instanceof TextMessage text) fields.put("text", text.getText());
    if (message instanceof BytesMessage bytes) {
      byte[] body = new byte[(int) bytes.getBodyLength()];
      bytes.readBytes(body);
      fields.put("hex", HexFormat.of().formatHex(body));
      fields.put("bytes", new String(body, UTF_8));
    }
    return fields;
  }
}
