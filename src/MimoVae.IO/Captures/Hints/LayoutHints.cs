using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Checks an assumed layout against the first samples. It only warns, and never changes the layout.</summary>
internal static class LayoutHints
{
    // Any read of a packed variable unpacks all of it, which is too dear for a hint beyond this size.
    private const long LargestPackedBytes = 1 << 28;

    public static string? Find(NumericArray array, FileFormat format, LayoutChoice choice, CaptureFileOptions options)
    {
        bool tooDear = format is FileFormat.Npz or FileFormat.Mat5 && array.Bytes > LargestPackedBytes;
        if (options.Layout is not null || tooDear)
        {
            return null;
        }

        try
        {
            return array is RawRecording raw
                ? ChannelOrderHint.Find(raw, (int)raw.Shape[1], options.Snapshots)
                : AxisOrderHint.Find(array, choice);
        }
        catch (MimoVaeFormatException)
        {
            // Damage is reported when the captures are read, with those before it still delivered.
            return null;
        }
    }
}
