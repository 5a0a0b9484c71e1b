package shop;

import java.util.Arrays;

public class Order extends Entity {
  private static final long serialVersionUID = -42;
  Size size;
  Line[] lines;
  Order next;

  @Override
  public String toString() {
    return id + " " + size + " " + Arrays.toString(lines) + " " + next;
  }
}
