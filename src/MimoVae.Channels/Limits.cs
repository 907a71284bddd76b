namespace MimoVae.Channels;

/// <summary>The largest sizes that are accepted. A size that a file claims is checked before anything is allocated for it.</summary>
internal static class Limits
{
    public const int Elements = 1024;
    public const int Users = 64;
    public const int Snapshots = 1 << 22;
    public const int SamplesPerCapture = 1 << 25;
    public const int ApertureInWavelengths = 4096;
}
