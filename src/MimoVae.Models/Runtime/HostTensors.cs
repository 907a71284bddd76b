using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>Copies between managed memory and tensors.</summary>
internal static class HostTensors
{
    /// <summary>A tensor on the device, whose values are written in row-major order into host memory first.</summary>
    public static Tensor Create<T>(long[] shape, ScalarType type, Device device, Action<Span<T>> fill)
        where T : unmanaged
    {
        Tensor host = empty(shape, type, CPU);
        fill(MemoryMarshal.Cast<byte, T>(host.bytes));
        return device.type == DeviceType.CPU ? host : host.to(device, disposeAfter: true);
    }

    public static Tensor FromFloats(float[] values, long[] shape, Device device) =>
        Create<float>(shape, ScalarType.Float32, device, target => values.CopyTo(target));

    public static Tensor FromMatrix(Matrix<Complex> matrix, Device device) => Create<Complex32>(
        [matrix.RowCount, matrix.ColumnCount],
        ScalarType.ComplexFloat32,
        device,
        target => Array.ConvertAll(matrix.ToRowMajorArray(), value => (Complex32)value).CopyTo(target));

    public static float[] ToFloats(Tensor tensor) => Read<float>(tensor, ScalarType.Float32);

    public static Complex32[] ToComplex(Tensor tensor) => Read<Complex32>(tensor, ScalarType.ComplexFloat32);

    private static T[] Read<T>(Tensor tensor, ScalarType type)
        where T : unmanaged
    {
        // Copying into a fresh tensor also resolves strides and lazy conjugation, which the raw bytes ignore.
        using DisposeScope scope = NewDisposeScope();
        return MemoryMarshal.Cast<byte, T>(empty(tensor.shape, type, CPU).copy_(tensor.detach()).bytes).ToArray();
    }
}
