namespace MimoVae.IO;

/// <summary>The version that our result, truth and calibration files carry.</summary>
internal static class FormatVersion
{
    public const int Current = 1;
    public const string Field = "format_version";

    public static void Check(double version, string path, int newest = Current)
    {
        if (!double.IsInteger(version) || version < Current || version > newest)
        {
            throw FileError.In(
                path,
                $"the file has format version {version}, and this release reads up to version {newest}. Update MimoVae.");
        }
    }
}
