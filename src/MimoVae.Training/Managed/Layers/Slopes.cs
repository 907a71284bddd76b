using System.Numerics;
using System.Runtime.InteropServices;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>What the backward passes share.</summary>
internal static class Slopes
{
    /// <summary>Zeroes each slope whose activation is not above a floor. With the floor 0, this is a ReLU's backward pass.</summary>
    public static void Gate(FloatRows slope, FloatRows activation, float floor = 0)
    {
        var floors = new Vector<float>(floor);
        for (int row = 0; row < slope.Rows; row++)
        {
            Span<Vector<float>> slopes = MemoryMarshal.Cast<float, Vector<float>>(slope[row]);
            ReadOnlySpan<Vector<float>> values = MemoryMarshal.Cast<float, Vector<float>>(activation[row]);
            for (int i = 0; i < slopes.Length; i++)
            {
                slopes[i] = Vector.ConditionalSelect(Vector.GreaterThan(values[i], floors), slopes[i], Vector<float>.Zero);
            }
        }
    }
}
