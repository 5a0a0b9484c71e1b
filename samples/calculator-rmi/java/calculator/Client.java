package calculator;

import java.rmi.Naming;

public class Client {
  public static void main(String[] args) throws Exception {
    Calculator calculator = (Calculator) Naming.lookup(args[0]);
    System.out.println("3 + 2 = " + calculator.add(3, 2));
    System.out.println("3 / 2 = " + calculator.divide(3, 2));
    try {
      calculator.divide(3, 0);
    } catch (RuntimeException error) {
      System.out.println("3 / 0: " + error.getMessage());
    }
  }
}
