class Journal extends Map {
  values = () => [...super.values()];
}

/** What the services use of a data folder, with nothing written to disk. */
export function folderInMemory() {
  const stored = new Map();
  async function batch(changes) {
    for (const { type, key, value } of changes) type === 'put' ? stored.set(key, value) : stored.delete(key);
  }
  return { journal: () => new Journal(), storedKeys: [], database: { getSync: (key) => stored.get(key), batch } };
}
