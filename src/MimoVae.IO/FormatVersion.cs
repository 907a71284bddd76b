namespace MimoVae.IO;

/// <summary>The version that our result, truth and calibration files carry.</summary>
internal static class FormatVersion
{
    public const int Current = 1;
    public const string Field = "format_version";

    public static void Check(double version, string path)
    {
        if (version != Current)
        {
            throw FileError.In(
                path,
                $"the file has format version {version}, and this release reads version {Current}. Update MimoVae.");
        }
    }
}
