using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;

namespace MimoVae.Inference;

/// <summary>
/// The body of a <see cref="Container"/>, read part by part in the file's order: the features if it lists any, the
/// header, and the tensors.
/// </summary>
/// <param name="bytes">The body.</param>
/// <param name="damaged">Makes the exception for a cause of damage.</param>
internal sealed class ContainerBody(byte[] bytes, Func<string, Exception> damaged)
{
    public const int MostBytes = 1 << 30;

    private const int MostHeaderBytes = 1 << 27;
    private const int MostNameBytes = 1024;
    private const int MostFeatures = 256;
    private const int MostTensors = 1 << 16;
    private const int MostAxes = 8;

    private int _position;

    public static byte[] Write(
        IReadOnlyList<string> features, ReadOnlySpan<byte> header, TensorSet tensors, string noun)
    {
        long featureBytes = features.Count == 0 ? 0 : sizeof(int) + features.Sum(SizeOfName);
        long tensorBytes = sizeof(int) + tensors.Sum(pair => SizeOfName(pair.Key) + SizeOfTensor(pair.Value));
        long length = featureBytes + sizeof(int) + header.Length + tensorBytes;
        if (length > MostBytes || header.Length > MostHeaderBytes || tensors.Count > MostTensors)
        {
            throw new InvalidOperationException(
                $"The {noun} would take {length} bytes in {tensors.Count} tensors; "
                + $"the limits are {MostBytes} and {MostTensors}. Use smaller networks.");
        }

        var body = new byte[length];
        using var writer = new BinaryWriter(new MemoryStream(body));
        if (features.Count > 0)
        {
            writer.Write(features.Count);
            foreach (string feature in features.Order(StringComparer.Ordinal))
            {
                WriteName(writer, feature);
            }
        }

        writer.Write(header.Length);
        writer.Write(header);
        writer.Write(tensors.Count);
        foreach ((string name, (int[] shape, float[] values)) in tensors)
        {
            WriteName(writer, name);
            writer.Write(shape.Length);
            Array.ForEach(shape, writer.Write);
            writer.Write(MemoryMarshal.AsBytes(values.AsSpan()));
        }

        return body;
    }

    public string[] ReadFeatures()
    {
        var features = new string[ReadCount(MostFeatures)];
        for (int i = 0; i < features.Length; i++)
        {
            features[i] = ReadName();
        }

        return features;
    }

    public byte[] ReadHeader() => Take(ReadCount(MostHeaderBytes)).ToArray();

    public TensorSet ReadTensors()
    {
        var tensors = new TensorSet();
        for (int remaining = ReadCount(MostTensors); remaining > 0; remaining--)
        {
            string name = ReadName();
            Require(tensors.TryAdd(name, ReadTensor()), "a tensor appears twice");
        }

        Require(_position == bytes.Length, "bytes follow its last tensor");
        return tensors;
    }

    private static long SizeOfName(string name) => sizeof(int) + Encoding.UTF8.GetByteCount(name);

    private static long SizeOfTensor((int[] Shape, float[] Values) tensor) =>
        (sizeof(int) * (1L + tensor.Shape.Length)) + (sizeof(float) * (long)tensor.Values.Length);

    private static void WriteName(BinaryWriter writer, string name)
    {
        byte[] encoded = Encoding.UTF8.GetBytes(name);
        writer.Write(encoded.Length);
        writer.Write(encoded);
    }

    private (int[] Shape, float[] Values) ReadTensor()
    {
        var shape = new int[ReadCount(MostAxes)];
        long size = sizeof(float);
        for (int axis = 0; axis < shape.Length; axis++)
        {
            shape[axis] = ReadCount(MostBytes);
            size = Math.Min(size * shape[axis], int.MaxValue);
        }

        return (shape, MemoryMarshal.Cast<byte, float>(Take((int)size)).ToArray());
    }

    private string ReadName() => Encoding.UTF8.GetString(Take(ReadCount(MostNameBytes)));

    private int ReadCount(int most)
    {
        int count = BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int)));
        Require(count >= 0 && count <= most, "a size is beyond its limit");
        return count;
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        Require(count <= bytes.Length - _position, "a part runs past its end");
        ReadOnlySpan<byte> part = bytes.AsSpan(_position, count);
        _position += count;
        return part;
    }

    private void Require(bool condition, string cause)
    {
        if (!condition)
        {
            throw damaged(cause);
        }
    }
}
