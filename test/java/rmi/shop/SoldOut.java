package shop;

public class SoldOut extends Exception {
  private static final long serialVersionUID = 1;
  final int left;

  SoldOut(String message, int left) {
    super(message);
    this.left = left;
  }
}
