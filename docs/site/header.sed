# Makes the comment that opens a header its description for Doxygen.
1,/^#pragma once/s|^//|///|
1s|^///|/// @file\n///|
