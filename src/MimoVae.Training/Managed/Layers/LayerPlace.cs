namespace MimoVae.Training;

/// <summary>A layer's size, and where it lies in its path's flat gradient.</summary>
/// <param name="Shape">The weight's shape: outputs, inputs, and for a convolution the kernel's height and width.</param>
/// <param name="WeightOffset">The index of the first weight.</param>
/// <param name="BiasOffset">The index of the first bias.</param>
internal sealed record LayerPlace(int[] Shape, int WeightOffset, int BiasOffset)
{
    public int Outputs => Shape[0];

    public int Inputs => Shape[1];
}
