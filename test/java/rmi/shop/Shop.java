package shop;

import java.rmi.Remote;
import java.rmi.RemoteException;
import java.util.*;

public interface Shop extends Remote {
  double add(double a, double b) throws RemoteException;
  String primitives(boolean z, byte b, char c, short s, int i, long j, float f) throws RemoteException;
  String boxes(Boolean z, Byte b, Character c, Short s, Integer i, Long j, Float f) throws RemoteException;
  long big(long value) throws RemoteException;
  Double maybe(Double value) throws RemoteException;
  String text(String value) throws RemoteException;
  byte[] bytes(byte[] value) throws RemoteException;
  int[][] grid(int[][] value) throws RemoteException;
  Date date(Date value) throws RemoteException;
  List<String> list(List<String> value) throws RemoteException;
  Set<Integer> set(Set<Integer> value) throws RemoteException;
  Map<String, Long> map(Map<String, Long> value) throws RemoteException;
  Object anything(Object value) throws RemoteException;
  Order order(Order value) throws RemoteException;
  int count(String... names) throws RemoteException;
  void notify(String text) throws RemoteException;
  void fail(String how) throws RemoteException, SoldOut;
}
