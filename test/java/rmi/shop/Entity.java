package shop;

import java.io.Serializable;

public class Entity implements Serializable {
  private static final long serialVersionUID = 7;
  long id;
}
