/** A `Database`, to the layers below that class. They only pass it around, and ask `runtimeOf` for what is behind it. */
export interface DatabaseHandle {
  readonly models: readonly object[];
}
