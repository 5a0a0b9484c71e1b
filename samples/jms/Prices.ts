export interface Prices {
  quote(item: string, count: number): Promise<number>;
}
