//go:build !amd64 || purego

package tapeio

import "hash/crc32"

func checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }
