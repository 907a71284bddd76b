namespace MimoVae.Fuzz;

/// <summary>A parser under test.</summary>
/// <param name="Name">Its name on the command line.</param>
/// <param name="Seeds">Files that it reads.</param>
/// <param name="Read">Reads the file at a path to its end.</param>
/// <param name="Repair">Turns mutated bytes into a file, so that they get past a checksum or compression.</param>
internal sealed record Target(string Name, Seed[] Seeds, Action<string> Read, Func<byte[], byte[]> Repair = null);
