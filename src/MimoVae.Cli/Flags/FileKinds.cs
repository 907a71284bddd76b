namespace MimoVae.Cli;

/// <summary>Tells models and calibrations from data, for the commands that take any of them.</summary>
internal static class FileKinds
{
    private static ReadOnlySpan<byte> Magic => "MIMOVAE\0"u8;

    public static bool IsCalibration(string path) =>
        Path.GetExtension(path).Equals(".json", StringComparison.OrdinalIgnoreCase)
        && File.Exists(path)
        && File.ReadLines(path).Any(line => line.Contains("\"mimovae-calibration\"", StringComparison.Ordinal));

    public static bool IsModel(string path)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        using var reader = new BinaryReader(File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        return Path.GetExtension(path) == ".mimovae" || reader.ReadBytes(Magic.Length).AsSpan().SequenceEqual(Magic);
    }
}
