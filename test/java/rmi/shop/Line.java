package shop;

import java.io.Serializable;

public record Line(String item, double price) implements Serializable {
  private static final long serialVersionUID = 1;
}
