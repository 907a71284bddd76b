using System.Buffers.Binary;
using System.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Fuzz;

/// <summary>The model file: as damaged, and with its lengths and checksums put right so that the damage reaches the parser.</summary>
internal static class ModelTargets
{
    private const int Prefix = 28, Header = Prefix + 4;

    public static IEnumerable<Target> For(string[] paths)
    {
        Seed[] seeds = [.. paths.Select(Targets.Load)];
        if (seeds is not [var first, ..])
        {
            return [];
        }

        int tensors = Header + BinaryPrimitives.ReadInt32LittleEndian(first.Bytes.AsSpan(Prefix));
        return
        [
            new("model", seeds, Read),
            new("model-repaired", seeds, Read, Repair),
            new("model-header", [first with { Bytes = first.Bytes[Header..tensors] }], Read, json => Repair([.. first.Bytes[..Prefix], .. BitConverter.GetBytes(json.Length), .. json, .. first.Bytes[tensors..]])),
        ];
    }

    /// <summary>A model that loads must also estimate.</summary>
    private static void Read(string path)
    {
        VaeModel model = VaeModel.Load(path);
        if (!model.RequiresTorch)
        {
            int elements = model.Array.Elements;
            model.CreateEstimator(refine: false).Estimate(new Capture(elements, 4, [.. Enumerable.Range(0, 4 * elements).Select(i => new MathNet.Numerics.Complex32(MathF.Sin(i * i), MathF.Cos(i)))]));
        }
    }

    private static byte[] Repair(byte[] bytes)
    {
        if (bytes.Length >= Prefix)
        {
            BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(16), bytes.Length - Prefix);
            BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(20), Checksum(bytes.AsSpan(Prefix)));
            BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(24), Checksum(bytes.AsSpan(0, 24)));
        }

        return bytes;
    }

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        foreach (byte value in bytes)
        {
            crc = BitOperations.Crc32C(crc, value);
        }

        return ~crc;
    }
}
