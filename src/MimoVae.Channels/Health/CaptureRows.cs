using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>Reads a capture element by element.</summary>
internal static class CaptureRows
{
    public static ReadOnlySpan<Complex32> Row(this Capture capture, int element) =>
        capture.Samples.Slice(element * capture.Snapshots, capture.Snapshots);

    /// <summary>A row's samples as bits, to compare them exactly. <see cref="Complex32"/> takes all small numbers for equal.</summary>
    public static ReadOnlySpan<long> RowBits(this Capture capture, int element) =>
        MemoryMarshal.Cast<Complex32, long>(capture.Row(element));
}
