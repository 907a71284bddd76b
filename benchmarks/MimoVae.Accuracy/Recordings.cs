namespace MimoVae.Accuracy;

/// <summary>Finds the public recordings, which are not part of the repository.</summary>
internal static class Recordings
{
    public static string PathOf(string file) => Path.Combine(
        Environment.GetEnvironmentVariable("MIMOVAE_DATA") ?? throw new InvalidOperationException("This table needs the recordings: set MIMOVAE_DATA to their folder."), file);
}
